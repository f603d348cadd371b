namespace KeOS.Cosmos.Files;

/// <summary>What files need of the user thread that works on them.</summary>
internal interface IFileUser
{
    /// <summary>Null on a kernel thread.</summary>
    static IFileUser? Current => (IFileUser?)ThreadBase.Current.Task;

    PathContext Paths { get; }

    /// <summary>How large it may make a file.</summary>
    ulong FileSizeLimit { get; }

    /// <summary>Sends it SIGXFSZ.</summary>
    void ExceedFileSizeLimit();
}
