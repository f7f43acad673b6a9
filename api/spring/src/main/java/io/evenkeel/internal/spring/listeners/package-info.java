/** Turns annotated methods into feeds and their handlers. */
@NullMarked
package io.evenkeel.internal.spring.listeners;

import org.jspecify.annotations.NullMarked;
