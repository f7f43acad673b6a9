/** Puts Evenkeel's consumers under Spring's own listener containers. */
@NullMarked
package io.evenkeel.internal.spring.containers;

import org.jspecify.annotations.NullMarked;
