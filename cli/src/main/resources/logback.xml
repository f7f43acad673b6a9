<configuration>
  <statusListener class="ch.qos.logback.core.status.NopStatusListener"/>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <charset>UTF-8</charset>
      <pattern>%d{yyyy-MM-dd'T'HH:mm:ss.SSSXXX} %-5level %logger{0}: %msg%n</pattern>
    </encoder>
  </appender>

  <logger name="io.evenkeel" level="${evenkeel.log:-INFO}"/>

  <!-- Evenkeel reports its libraries' failures in its own words. The verbose option lets them speak too. -->
  <root level="OFF">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
