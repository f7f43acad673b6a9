/** A small Kafka pipeline: produce jobs, run them with a handler of your own, and consume the results. */
@NullMarked
package io.evenkeel.examples.pipeline;

import org.jspecify.annotations.NullMarked;
