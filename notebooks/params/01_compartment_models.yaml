# The defaults already match Green & Kiss (2010), appendix A.2; this run writes its scorecard row.
seed: 1
