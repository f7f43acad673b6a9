package io.evenkeel.internal.spring.listeners;

import java.util.Optional;

/**
 * The consumer group that a listener would have as a {@code @KafkaListener}.
 *
 * @param listener the method's name
 * @param random whether the annotation gives another id each time it is read
 */
public record Group(String listener, Optional<String> id, boolean random) {}
