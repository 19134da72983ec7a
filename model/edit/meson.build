edit_sources = files(
)
