<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.evenkeel</groupId>
    <artifactId>evenkeel</artifactId>
    <version>0.3.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>evenkeel-guarantees</artifactId>
  <description>Checkers for the guarantees, and the exact solver, shared by every kind of test.</description>

  <properties>
    <maven.javadoc.skip>true</maven.javadoc.skip>
  </properties>
</project>
