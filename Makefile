PYTHON ?= python3
BIN := .venv/bin

# Paper-scale runs: each file in notebooks/params/ re-runs the notebook of the same name.
# ONLY=07 picks one. Finished sweep cells are kept in build/sweeps, so a stopped run resumes.
reproduce:
	mkdir -p build/reproduce
	set -e; for file in notebooks/params/$(ONLY)*.yaml; do \
	  name=$$(basename $$file .yaml); \
	  $(BIN)/papermill notebooks/$$name.ipynb build/reproduce/$$name.ipynb -f $$file \
	    -r results_dir data/results -r cache_dir build/sweeps; \
	done
