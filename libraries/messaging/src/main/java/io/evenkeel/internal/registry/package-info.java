/** A small client of the schema registry API that Confluent defined. */
@NullMarked
package io.evenkeel.internal.registry;

import org.jspecify.annotations.NullMarked;
