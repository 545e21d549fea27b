"""What each symbol of a paper is: as its user says, or as the paper's own words show."""
