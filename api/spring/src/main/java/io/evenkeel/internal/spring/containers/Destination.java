package io.evenkeel.internal.spring.containers;

import java.util.Collection;
import java.util.Map;
import java.util.Optional;

/** The pool to which listeners move. */
public interface Destination {
    /** Why a listener of this group and these topics had better stay where it is. */
    Optional<String> objectionTo(String group, Collection<String> topics);

    /** Evenkeel's properties for a consumer of this group, whose factory has those given. */
    Map<String, Object> propertiesFor(String group, Map<String, Object> factory);
}
