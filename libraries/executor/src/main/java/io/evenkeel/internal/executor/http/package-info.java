/** HTTP handlers: web servers that are sent each attempt as a CloudEvent. */
@NullMarked
package io.evenkeel.internal.executor.http;

import org.jspecify.annotations.NullMarked;
