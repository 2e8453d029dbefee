"""dlr beside linerate and thermohl."""
