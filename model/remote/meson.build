model_sources += files(
  'receiver.c',
  'sender.c',
)
