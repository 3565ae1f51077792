# Table 1 of Green & Kiss (2010): 100 networks of 10,000 nodes for each row.
n: 10000
networks: 100
