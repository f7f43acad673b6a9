package io.evenkeel.internal.spring.containers;

import java.util.Collection;
import java.util.Map;
import java.util.Optional;

/** The pool to which listeners move. */
public interface Destination {
    /**
     * Returns why a listener with this group and these topics should stay on its plain consumer. Empty if it may move.
     */
    Optional<String> objectionTo(String group, Collection<String> topics);

    /**
     * Returns Evenkeel's properties for a consumer of this group. {@code factory} holds the properties of the
     * consumer's factory.
     */
    Map<String, Object> propertiesFor(String group, Map<String, Object> factory);
}
