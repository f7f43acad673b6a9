/** A client of a gateway: submit jobs, and wait for their results. */
@NullMarked
package io.evenkeel.client;

import org.jspecify.annotations.NullMarked;
