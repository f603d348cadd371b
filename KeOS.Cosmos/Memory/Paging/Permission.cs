namespace KeOS.Cosmos.Memory;

/// <summary>What user code may do with a page. The values are those of <c>PROT_READ</c> and its kin.</summary>
[Flags]
public enum Permission
{
    /// <summary>Every access faults.</summary>
    None = 0,
    /// <summary>Loads. On x86, either of the others implies it.</summary>
    Read = 1,
    /// <summary>Stores.</summary>
    Write = 2,
    /// <summary>Instruction fetches.</summary>
    Execute = 4,
    /// <summary>Loads and stores.</summary>
    ReadWrite = Read | Write,
    /// <summary>Everything.</summary>
    All = Read | Write | Execute,
}
