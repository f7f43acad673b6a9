/** The HTTP API. */
@NullMarked
package io.evenkeel.internal.gateway.http;

import org.jspecify.annotations.NullMarked;
