<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.evenkeel</groupId>
    <artifactId>evenkeel</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>evenkeel-integration-tests</artifactId>
  <description>Tests against real brokers and real processes, and the rules between modules.</description>

  <dependencies>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-cli</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-guarantees</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.awaitility</groupId>
      <artifactId>awaitility</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-cli</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-examples</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.evenkeel</groupId>
      <artifactId>evenkeel-simulator</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.testcontainers</groupId>
      <artifactId>testcontainers-kafka</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.yaml</groupId>
      <artifactId>snakeyaml</artifactId>
      <version>2.5</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.dataformat</groupId>
      <artifactId>jackson-dataformat-csv</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <!-- For kafka-consumer-groups.sh, which needs only the artifact above and those that come with the broker. -->
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-tools</artifactId>
      <version>${kafka.version}</version>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
  </dependencies>

  <properties>
    <it.forks>3</it.forks>
    <maven.javadoc.skip>true</maven.javadoc.skip>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <!-- These tests spend much of their time waiting. More of them at once would starve each other on two cores. -->
          <forkCount>${it.forks}</forkCount>
          <!-- The same order on every machine, in which none of the longest tests comes last. -->
          <runOrder>alphabetical</runOrder>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>integration-test</goal>
              <goal>verify</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- Runs the core tests. Maven turns this profile off when one of those below is named. -->
      <id>core</id>
      <activation>
        <activeByDefault>true</activeByDefault>
      </activation>
      <properties>
        <failsafe.includesFile>core-tests.txt</failsafe.includesFile>
      </properties>
    </profile>
    <profile>
      <!-- Runs the *IT tests that are not among the core tests, in place of those. -->
      <id>extended</id>
      <properties>
        <failsafe.excludesFile>core-tests.txt</failsafe.excludesFile>
      </properties>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-failsafe-plugin</artifactId>
            <configuration>
              <includes combine.children="append">
                <include>**/*IT.java</include>
              </includes>
            </configuration>
          </plugin>
        </plugins>
      </build>
    </profile>
    <profile>
      <!-- Runs the *Interop tests in place of the core tests. They need programs from outside, which .ci/run installs. -->
      <id>interop</id>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-dependency-plugin</artifactId>
            <executions>
              <execution>
                <phase>pre-integration-test</phase>
                <goals>
                  <goal>unpack</goal>
                </goals>
                <configuration>
                  <artifact>io.apicurio:apicurio-registry-app:2.3.1.Final:tar.gz:all</artifact>
                  <outputDirectory>${project.build.directory}/apicurio</outputDirectory>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-antrun-plugin</artifactId>
            <executions>
              <execution>
                <phase>pre-integration-test</phase>
                <goals>
                  <goal>run</goal>
                </goals>
                <configuration>
                  <target>
                    <copy todir="${project.build.directory}/node">
                      <fileset dir="src/test/node"/>
                    </copy>
                    <exec executable="npm" dir="${project.build.directory}/node" failonerror="true">
                      <arg line="install --no-audit --no-fund --ignore-scripts --loglevel=error"/>
                    </exec>
                    <delete dir="${project.build.directory}/oldest-kafka"/>
                    <exec executable="${maven.home}/bin/mvn" failonerror="true">
                      <arg line="--batch-mode --quiet --file src/test/oldest-kafka/pom.xml"/>
                      <arg value="-Dmaven.repo.local=${settings.localRepository}"/>
                      <arg value="-DoutputDirectory=${project.build.directory}/oldest-kafka"/>
                    </exec>
                  </target>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-failsafe-plugin</artifactId>
            <configuration>
              <includes combine.children="append">
                <include>**/*Interop.java</include>
              </includes>
            </configuration>
          </plugin>
        </plugins>
      </build>
    </profile>
    <profile>
      <!-- Holds this build to every release: japicmp, and the *Compatibility tests in place of the core tests. It needs git
           history, which a source archive lacks. -->
      <id>released</id>
      <properties>
        <released.home>${project.basedir}/../target/released</released.home>
        <released.api>${project.build.directory}/api</released.api>
      </properties>
      <dependencies>
        <!-- Only the starter's own jar is compared, so Spring stays off the class path. -->
        <dependency>
          <groupId>io.evenkeel</groupId>
          <artifactId>evenkeel-spring-boot-starter</artifactId>
          <version>${project.version}</version>
          <scope>test</scope>
          <exclusions>
            <exclusion>
              <groupId>*</groupId>
              <artifactId>*</artifactId>
            </exclusion>
          </exclusions>
        </dependency>
      </dependencies>
      <build>
        <plugins>
          <plugin>
            <!-- japicmp resolves the jar of the module that it runs in, even if that is not what it compares. -->
            <artifactId>maven-jar-plugin</artifactId>
            <configuration>
              <skipIfEmpty>false</skipIfEmpty>
            </configuration>
          </plugin>
          <plugin>
            <!-- Each side's jars are merged into one, so that a class may move between them. -->
            <artifactId>maven-antrun-plugin</artifactId>
            <executions>
              <execution>
                <id>released</id>
                <phase>package</phase>
                <goals>
                  <goal>run</goal>
                </goals>
                <configuration>
                  <target>
                    <exec executable="${project.basedir}/../.ci/released" failonerror="true"/>
                    <delete dir="${released.api}"/>
                    <zip destfile="${released.api}/0.1.0.jar" duplicate="preserve">
                      <zipgroupfileset dir="${released.home}/0.1.0/artifacts"/>
                    </zip>
                    <zip destfile="${released.api}/0.2.0.jar" duplicate="preserve">
                      <zipgroupfileset dir="${released.home}/0.2.0/artifacts"/>
                    </zip>
                    <zip destfile="${released.api}/current.jar" duplicate="preserve">
                      <archives>
                        <zips>
                          <restrict>
                            <path refid="maven.test.classpath"/>
                            <name name="**/evenkeel-*-${project.version}.jar" handledirsep="true"/>
                          </restrict>
                        </zips>
                      </archives>
                    </zip>
                  </target>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <groupId>com.github.siom79.japicmp</groupId>
            <artifactId>japicmp-maven-plugin</artifactId>
            <version>0.27.0</version>
            <configuration>
              <newVersion>
                <file>
                  <path>${released.api}/current.jar</path>
                </file>
              </newVersion>
              <!-- For the types that the public classes extend. -->
              <newClassPathDependencies>
                <dependency>
                  <systemPath>${released.api}/current.jar</systemPath>
                </dependency>
                <dependency>
                  <groupId>org.apache.avro</groupId>
                  <artifactId>avro</artifactId>
                  <version>${avro.version}</version>
                </dependency>
                <dependency>
                  <groupId>org.apache.kafka</groupId>
                  <artifactId>kafka-clients</artifactId>
                  <version>${kafka.version}</version>
                </dependency>
              </newClassPathDependencies>
              <parameter>
                <excludes>
                  <exclude>io.evenkeel.internal</exclude>
                </excludes>
                <onlyModified>true</onlyModified>
                <breakBuildOnBinaryIncompatibleModifications>true</breakBuildOnBinaryIncompatibleModifications>
                <breakBuildOnSourceIncompatibleModifications>true</breakBuildOnSourceIncompatibleModifications>
              </parameter>
            </configuration>
            <executions>
              <execution>
                <id>0.1.0</id>
                <phase>pre-integration-test</phase>
                <goals>
                  <goal>cmp</goal>
                </goals>
                <configuration>
                  <oldVersion>
                    <file>
                      <path>${released.api}/0.1.0.jar</path>
                    </file>
                  </oldVersion>
                  <oldClassPathDependencies>
                    <dependency>
                      <systemPath>${released.api}/0.1.0.jar</systemPath>
                    </dependency>
                    <dependency>
                      <groupId>org.apache.avro</groupId>
                      <artifactId>avro</artifactId>
                      <version>${avro.version}</version>
                    </dependency>
                    <dependency>
                      <groupId>org.apache.kafka</groupId>
                      <artifactId>kafka-clients</artifactId>
                      <version>${kafka.version}</version>
                    </dependency>
                  </oldClassPathDependencies>
                </configuration>
              </execution>
              <execution>
                <id>0.2.0</id>
                <phase>pre-integration-test</phase>
                <goals>
                  <goal>cmp</goal>
                </goals>
                <configuration>
                  <oldVersion>
                    <file>
                      <path>${released.api}/0.2.0.jar</path>
                    </file>
                  </oldVersion>
                  <oldClassPathDependencies>
                    <dependency>
                      <systemPath>${released.api}/0.2.0.jar</systemPath>
                    </dependency>
                    <dependency>
                      <groupId>org.apache.avro</groupId>
                      <artifactId>avro</artifactId>
                      <version>${avro.version}</version>
                    </dependency>
                    <dependency>
                      <groupId>org.apache.kafka</groupId>
                      <artifactId>kafka-clients</artifactId>
                      <version>${kafka.version}</version>
                    </dependency>
                  </oldClassPathDependencies>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-failsafe-plugin</artifactId>
            <configuration>
              <includes combine.children="append">
                <include>**/*Compatibility.java</include>
              </includes>
            </configuration>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
