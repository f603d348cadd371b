namespace KeOS.Cosmos.Core;

/// <summary>What a <see cref="TraceEvent"/> records, and what its value is.</summary>
public enum TraceKind : short
{
    /// <summary>The CPU went to the thread with this id.</summary>
    Switch,

    /// <summary>A system call with this number.</summary>
    SystemCall,

    /// <summary>A page fault at this address.</summary>
    PageFault,

    /// <summary>The commit of the transaction with this number.</summary>
    Commit,

    /// <summary>The collection with this number.</summary>
    Collection,
}
