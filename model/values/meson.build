model_sources += files(
  'id_print.c',
  'id_reader.c',
  'id_texts.c',
  'name.c',
  'recode.c',
  'scalar.c',
  'value.c',
  'value_parse.c',
  'value_print.c',
)
