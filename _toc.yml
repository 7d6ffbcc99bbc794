format: jb-book
root: book/index
parts:
  - caption: The paper
    numbered: 1
    chapters:
      - file: notebooks/01-model
      - file: notebooks/02-one-threshold
      - file: notebooks/03-beta-distribution
      - file: notebooks/04-markov-chain
  - caption: A closer look
    numbered: 1
    chapters:
      - file: notebooks/05-build-it-yourself
      - file: notebooks/06-lifetimes
      - file: notebooks/07-fixed-thresholds
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: notebooks/08-anticonformity-threshold
      - file: notebooks/09-small-networks
      - file: notebooks/10-large-networks
      - file: notebooks/11-permanent-anticonformists
      - file: notebooks/12-your-own-data
      - file: notebooks/13-from-behaviour
      - file: notebooks/14-relatives
  - caption: Appendices
    chapters:
      - file: notebooks/appendix-notes-on-the-paper
      - file: notebooks/appendix-methods
      - file: book/open-problems
  - caption: Reference
    chapters:
      - file: book/glossary
      - file: book/take-home
      - file: book/paper-map
      - file: book/reference
      - file: book/file-formats
      - file: book/performance
      - file: book/contributing
      - file: book/bibliography
