tools_sources = files(
)
