"""Small files of the four text formats, which between them use each part of their syntax."""

from collections.abc import Iterator
from pathlib import Path

GRAPHML = [
    """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE graphml SYSTEM "graphml.dtd">
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <desc>towns</desc>
  <key id="k" for="node" attr.name="kind" attr.type="string"><default>town</default></key>
  <key id="o" for="node" attr.name="open" attr.type="boolean"/>
  <key id="s" for="node" attr.name="score" attr.type="long"/>
  <key id="t" for="node" attr.name="score" attr.type="double"/>
  <key id="w" for="edge" attr.name="weight" attr.type="float"/>
  <key id="n" for="all" attr.name="note"/>
  <graph edgedefault="undirected">
    <data key="n">a &amp; b</data>
    <node id="a"><data key="k"><![CDATA[<city>]]></data><data key="s">2</data></node>
    <!-- between -->
    <node id='b'>
      <data key="o"> True </data>
      <data key="t">0.250</data>
    </node>
    <node id="c" />
    <edge source="a" target="b"><data key="w">1.0</data><data key="n">&#233;</data></edge>
    <edge source="b" target="c" directed="true"/>
    <edge source="c" target="implied"/>
  </graph>
</graphml>
""",
    """<graphml xmlns:y="y"><key id="g" for="node" yfiles.type="nodegraphics"/>
<key id="p" for="node" attr.name="pos" attr.type="vector_float"/>
<graph edgedefault="directed" parse.nodeids="canonical" parse.nodes="3">
<node id="n0"><data key="g"><y:Shape a="1"/></data><port name="east"/>
<graph edgedefault="directed"><node id="n1"><data key="p">0x1p+1, 3</data></node>
<edge id="e0" source="n1" target="n1"/></graph></node>
<node id="n2" labels=":A"><data key="labels">:A</data><data key="p">1, 2</data></node>
<edge id="e1" source="n0" sourceport="east" target="n2"/></graph></graphml>""",
    """<g:graphml xmlns:g="g"><g:graph edgedefault="directed"/></g:graphml>""",
    """<?xml version="1.0" encoding="ISO-8859-1"?><graphml><graph edgedefault="directed">
<edge id="0" source="\xe9" target="b"/><edge id="0" source="b" target="b"/><node id="\xe9"/>
<node id="b"/><hyperedge><endpoint node="b"/></hyperedge></graph><graph/></graphml>""",
]

GEXF = [
    """<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" version="1.3">
  <meta lastmodifieddate="2020-01-01"><creator>me</creator></meta>
  <graph defaultedgetype="directed" mode="dynamic">
    <attributes class="node">
      <attribute id="0" title="tags" type="liststring"/>
      <attribute id="1" title="frog" type="boolean"><default>true</default></attribute>
      <attribute id="2" title="score" type="float"/>
      <attribute id="3" title="sizes" type="listinteger"/>
    </attributes>
    <nodes count="3">
      <node id="a" label="A" start="2001">
        <attvalues>
          <attvalue for="0" value="[x, 'y, z']"/>
          <attvalue for="2" value="1.5" start="2001" end="2002"/>
          <attvalue for="2" value="2" start="2003"/>
          <attvalue for="3" value="[1, 2]"/>
        </attvalues>
        <viz:color r="1" g="2" b="3"/>
        <viz:position x="0.5" y="1.0"/>
      </node>
      <node id="b" pid="a"><attvalues><attvalue for="1" value="false"/></attvalues></node>
      <node id="c"><spells><spell start="1"/><spell end="5"/></spells></node>
    </nodes>
    <edges>
      <edge id="0" source="a" target="b" weight="2"/>
      <edge id="1" source="b" target="c" type="undirected"/>
    </edges>
  </graph>
</gexf>
""",
    """<gexf version="1.2"><graph><attributes class="edge">
<attribute id="l" title="l" type="liststring"/></attributes><nodes><node id="a"><nodes>
<node id="b"/></nodes></node></nodes><edges><edge source="a" target="b"><attvalues>
<attvalue for="l" value="p|q"/></attvalues></edge></edges></graph></gexf>""",
    "<gexf><graph/></gexf>",
]

GML = [
    """Creator "me"
graph
[
  directed 1
  title "T &amp; &#233; &eacute;" # why
  node
  [
    id 1
    label "a"
    graphics [ x 1.50 y -2.0e3 ]
    tag "p"
    tag "q"
  ]
  # between
  node [ id 3 label 7 graphics [ x INF ] ]
  edge [ source 1 target 3 value 1 Line [ point [ x 1 ] point [ x 2 ] ] ]
  edge [ source 3 target 1 directed 0 ]
]
""",
    'graph[k"v"node[id"a"]node[id B]edge[id"e"source"a"target B]z 1]',
    "graph [ node [ id -1 isGroup 1 ] node [ id 5 gid -1 ] edge [ source 5 target 5 ] ]",
    "graph []",
]

JSON = [
    """{"directed": true, "multigraph": false, "graph": {"name": "g", "o": {"a": [1]}},
 "nodes": [
  {"id": 1, "x": 1.0, "s": "\\u00e9\\n"},
  {"id": "1", "x": 2, "n": null},
  {"id": [0, 1], "b": true}
 ],
 "links": [{"source": 1, "target": "1", "w": NaN}, {"source": [0, 1], "target": 1}]}""",
    '{"nodes":[{"id":2},{"id":0,"a":"b"}],"edges":[{"id":"e","source":0,"target":2}],"z":1}',
    '{"links":[{"source":0,"target":2},{"source":1,"target":2}],"nodes":[{"name":"a"},{},{}]}',
    '{"graph":[],"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":0,"target":1}]}',
    '{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":"a","target":"b"}]}',
    """{"options": {"type": "mixed", "allowSelfLoops": false}, "attributes": {"t": 1},
"nodes": [{"key": "a", "attributes": {"x": 1}}, {"key": "b"}],
"edges": [{"key": "e", "source": "a", "target": "b", "undirected": true}]}""",
    '{"nodes": [], "edges": []}',
]


def saved(texts: list[str]) -> Iterator[bytes]:
    yield from (text.encode("latin-1") for text in texts)
    yield texts[0].replace("\n", "\r\n").encode()
    yield texts[0].encode("utf-16")


def graphml(_: Path) -> Iterator[bytes]:
    return saved(GRAPHML)


def gexf(_: Path) -> Iterator[bytes]:
    return saved(GEXF)


def gml(_: Path) -> Iterator[bytes]:
    return saved(GML)


def node_link(_: Path) -> Iterator[bytes]:
    return saved(JSON)
