namespace KeOS.Cosmos.Ffs;

/// <summary>Which files' dirty pages a commit writes.</summary>
internal enum DataScope
{
    /// <summary>Those that the transaction depends on, if there is one to commit.</summary>
    Ordered,

    /// <summary>Those of files with enough for large requests.</summary>
    Large,

    All,
}
