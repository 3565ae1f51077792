# The SocioPatterns networks are downloaded, or taken from the folder named by EPILIB_DATA.
networks: [random, small world, lattice, scale-free, assortative, disassortative, karate,
  primary_school, hospital, workplace_2013, workplace_2015, conference_sfhh, conference_ht09, village]
cut_networks: [school, scale-free, small world, primary_school, hospital, village]
n: 500
repeats: 5
