namespace KeOS.Cosmos.Files;

/// <summary>What a vnode is. The values are Linux's d_type; shifted left by 12 they are its S_IF* bits.</summary>
public enum NodeType : byte
{
    Unknown = 0,
    Fifo = 1,
    CharacterDevice = 2,
    Directory = 4,
    BlockDevice = 6,
    Regular = 8,
    SymbolicLink = 10,
    Socket = 12,
}
