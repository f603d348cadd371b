using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// A catch or finally block that the dispatcher has called. A pointer to this lies under its return address.
/// </summary>
internal struct RunningHandler
{
    /// <summary>The method that the block belongs to.</summary>
    public Frame Frame;

    public int Clause;

    /// <summary>What a catch block caught, for <c>throw;</c>.</summary>
    public Exception? Caught;
}
