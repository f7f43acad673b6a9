/** The Spring Boot starter: listeners, and Spring Batch partitions, on a pool that the application embeds. */
@NullMarked
package io.evenkeel.spring;

import org.jspecify.annotations.NullMarked;
