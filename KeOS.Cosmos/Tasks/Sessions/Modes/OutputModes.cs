namespace KeOS.Cosmos.Tasks;

/// <summary>The bits of <c>c_oflag</c> that have an effect.</summary>
[Flags]
public enum OutputModes : uint
{
    None = 0,

    /// <summary>Without it, the others count for nothing.</summary>
    Process = 0x1,
    NewlineToReturnNewline = 0x4,
    ReturnToNewline = 0x8,
    NoReturnAtColumnZero = 0x10,
    NewlineReturns = 0x20,
    ExpandTabs = 0x1800,
}
