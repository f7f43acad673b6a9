/** Both sides of a partitioned Spring Batch step. */
@NullMarked
package io.evenkeel.internal.spring.batch;

import org.jspecify.annotations.NullMarked;
