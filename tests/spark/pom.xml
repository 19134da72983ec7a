<!-- What `spark-submit` would fetch for the recipe. tools/test-spark gives the version. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>heliosfs</groupId>
  <artifactId>spark-tests</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>io.graphframes</groupId>
      <artifactId>graphframes-spark4_2.13</artifactId>
      <version>${graphframes}</version>
    </dependency>
  </dependencies>
</project>
