/** An ordinary poll loop, on the drop-in consumer. */
@NullMarked
package io.evenkeel.examples.loop;

import org.jspecify.annotations.NullMarked;
