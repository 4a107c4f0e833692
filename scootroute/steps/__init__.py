"""The steps of the work, which the commands, the API and the server all call. They speak only through a reporter."""
