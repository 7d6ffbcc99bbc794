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
      - file: notebooks/05-lifetimes
      - file: notebooks/06-notes-on-the-paper
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: notebooks/07-anticonformity-threshold
      - file: notebooks/08-networks
      - file: notebooks/09-permanent-anticonformists
      - file: notebooks/10-your-own-data
      - file: notebooks/11-relatives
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
