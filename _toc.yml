format: jb-book
root: book/welcome
parts:
  - caption: First steps
    numbered: 1
    chapters:
      - file: notebooks/01-first-detection
      - file: notebooks/02-spanning-ratios
  - caption: The theory
    numbered: 1
    chapters:
      - file: notebooks/03-spanning-lemma
      - file: notebooks/04-independence
      - file: notebooks/05-f-laws
      - file: notebooks/06-pivotality
      - file: notebooks/07-bonferroni
      - file: notebooks/08-power
      - file: notebooks/09-minimax
  - caption: The experiments
    numbered: 1
    chapters:
      - file: notebooks/10-static-comparison
      - file: notebooks/11-online-detection
  - caption: Real data
    numbered: 1
    chapters:
      - file: notebooks/12-assumptions
      - file: notebooks/13-sp500
      - file: notebooks/14-your-data
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: notebooks/15-unequal-splits
      - file: notebooks/16-many-changes
      - file: notebooks/17-fast-calibration
      - file: notebooks/18-reference
      - file: notebooks/19-reports
      - file: notebooks/20-delay
      - file: notebooks/21-watching
      - file: notebooks/22-backgrounds
  - caption: Reference
    chapters:
      - file: book/summary
      - file: book/scorecard
      - file: book/field
      - file: book/glossary
      - file: book/notation
      - file: book/api
      - file: book/files
      - file: book/performance
      - file: book/references
      - file: book/architecture
      - file: book/contributing
