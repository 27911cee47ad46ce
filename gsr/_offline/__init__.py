"""Where are the changes in this finished table?"""
