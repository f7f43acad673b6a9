<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.evenkeel</groupId>
    <artifactId>evenkeel</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>evenkeel-schemas</artifactId>
  <description>Avro schemas, their history and their generated records.</description>

  <dependencies>
    <dependency>
      <groupId>org.apache.avro</groupId>
      <artifactId>avro</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.apache.avro</groupId>
        <artifactId>avro-maven-plugin</artifactId>
        <version>${avro.version}</version>
        <executions>
          <execution>
            <goals>
              <goal>schema</goal>
            </goals>
            <configuration>
              <stringType>String</stringType>
              <gettersReturnOptional>true</gettersReturnOptional>
              <optionalGettersForNullableFieldsOnly>true</optionalGettersForNullableFieldsOnly>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <!-- Two edits to the generated records. A public constructor that takes every field changes whenever a field
             is added and would break its callers, so it is hidden in favour of the builder. And each record has Avro
             trust it on loading, so that its own fromByteBuffer needs no JVM flag. -->
        <artifactId>maven-antrun-plugin</artifactId>
        <executions>
          <execution>
            <phase>process-sources</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <replaceregexp match="(All-args constructor\.(?:[^*]|\*[^/])*+\*/\s*)public " replace="\1" encoding="UTF-8">
                  <fileset dir="${project.build.directory}/generated-sources/avro/io/evenkeel/schemas"/>
                </replaceregexp>
                <replaceregexp match="(serialVersionUID = -?\d+L;)$" replace="\1 static { io.evenkeel.internal.schemas.AvroTrust.grant(); }" byline="true" encoding="UTF-8">
                  <fileset dir="${project.build.directory}/generated-sources/avro"/>
                </replaceregexp>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
