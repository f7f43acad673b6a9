/** The HTTP plumbing that the Java client and the command share. */
@NullMarked
package io.evenkeel.internal.client;

import org.jspecify.annotations.NullMarked;
