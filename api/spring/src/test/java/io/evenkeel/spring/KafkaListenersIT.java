package io.evenkeel.spring;

import io.evenkeel.spring.suite.ListenerSuite;

/** The suite of listeners, on the release of Boot that the starter is built with. */
class KafkaListenersIT extends ListenerSuite {
    @Override
    protected String brokers() {
        return Applications.brokers();
    }
}
