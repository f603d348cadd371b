namespace KeOS.Cosmos.Core;

/// <summary>What an instruction tried to do with memory.</summary>
public enum MemoryAccess
{
    /// <summary>A load.</summary>
    Read,
    /// <summary>A store.</summary>
    Write,
    /// <summary>An instruction fetch.</summary>
    Execute,
}
