xnet_sources = files(
)
xnet_libraries = []
