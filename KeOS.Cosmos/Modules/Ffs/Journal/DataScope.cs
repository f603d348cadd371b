namespace KeOS.Cosmos.Ffs;

/// <summary>Which files' dirty pages to write.</summary>
internal enum DataScope
{
    None,

    /// <summary>Those that the open transaction must not commit without.</summary>
    Ordered,

    /// <summary>Those of files with enough for large requests.</summary>
    Large,

    All,
}
