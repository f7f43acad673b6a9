/** Who talks to whom: strongly connected digraphs over the ranks of a step's nodes. */
@NullMarked
package io.evenkeel.internal.consensus.graph;

import org.jspecify.annotations.NullMarked;
