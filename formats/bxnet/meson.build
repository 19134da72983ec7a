bxnet_sources = files(
)
bxnet_libraries = []
