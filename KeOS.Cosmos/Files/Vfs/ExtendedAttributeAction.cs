namespace KeOS.Cosmos.Files;

/// <summary>What to do to an extended attribute. The first three have the values of <c>setxattr</c>'s flags.</summary>
public enum ExtendedAttributeAction
{
    /// <summary>Makes it, or replaces its value.</summary>
    Set = 0,

    /// <summary>Makes it, and fails with FileExist if it is there.</summary>
    Create = 1,

    /// <summary>Replaces its value, and fails with NoData if it is not there.</summary>
    Replace = 2,

    /// <summary>Removes it, and fails with NoData if it is not there.</summary>
    Remove = 4,
}
