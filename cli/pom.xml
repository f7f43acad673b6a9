<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.evenkeel</groupId>
    <artifactId>evenkeel</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>evenkeel-cli</artifactId>
  <description>The evenkeel command: options in, text out.</description>

  <properties>
    <maven.javadoc.skip>true</maven.javadoc.skip>
    <tarball.skip>${quick}</tarball.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-scheduler-node</artifactId>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-job-gateway</artifactId>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-executor</artifactId>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
    <dependency>
      <groupId>me.tongfei</groupId>
      <artifactId>progressbar</artifactId>
    </dependency>
    <dependency>
      <groupId>ch.qos.logback</groupId>
      <artifactId>logback-classic</artifactId>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-worker</artifactId>
    </dependency>
    <!-- The command line does not use it. This puts its jar in the tarball. -->
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-consumer</artifactId>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-client</artifactId>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-simulator</artifactId>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-embedded</artifactId>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-files</artifactId>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-soak</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <archive>
            <manifest>
              <addDefaultImplementationEntries>true</addDefaultImplementationEntries>
            </manifest>
          </archive>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>test-jar</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <!-- target/lib is the launcher's class path. It is emptied first, so that no outdated jar stays on it. -->
        <artifactId>maven-antrun-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <delete dir="${project.build.directory}/lib"/>
                <copy todir="${project.build.directory}/lib" flatten="true">
                  <file file="${project.build.directory}/${project.build.finalName}.jar"/>
                  <restrict>
                    <path refid="maven.runtime.classpath"/>
                    <name name="*.jar"/>
                  </restrict>
                </copy>
                <!-- The launcher archives the classes in this list. Without it clients are only slower. -->
                <java classname="io.evenkeel.internal.cli.Rehearsal" classpathref="maven.runtime.classpath" fork="true"
                      timeout="120000">
                  <jvmarg value="-XX:TieredStopAtLevel=1"/>
                  <jvmarg value="-XX:DumpLoadedClassList=${project.build.directory}/lib/clients.classlist"/>
                </java>
                <touch file="${project.build.directory}/lib/.built"/>
              </target>
            </configuration>
          </execution>
          <execution>
            <id>tarball</id>
            <phase>package</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <skip>${tarball.skip}</skip>
              <target>
                <property name="top" value="evenkeel-${project.version}"/>
                <java classname="io.evenkeel.internal.cli.Main" classpathref="maven.runtime.classpath" fork="true"
                      failonerror="true" logError="true" output="${project.build.directory}/evenkeel.bash">
                  <arg value="generate-completion"/>
                </java>
                <tar destfile="${project.build.directory}/${top}.tar.gz" compression="gzip" longfile="posix">
                  <tarfileset dir="src/main/sh" prefix="${top}/bin" filemode="755"/>
                  <tarfileset dir="${project.build.directory}/lib" prefix="${top}/lib" includes="*.jar *.classlist"/>
                  <tarfileset file="${project.build.directory}/evenkeel.bash" prefix="${top}/completion"/>
                  <tarfileset dir=".." prefix="${top}" includes="LICENSE README.md CONTRIBUTING.md docs/"/>
                  <!-- The chart's links to the alerts and the dashboard become copies. -->
                  <tarfileset dir="../docker" prefix="${top}/docker" includes="grafana/ helm/ prometheus/ systemd/"/>
                </tar>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
