namespace KeOS.Cosmos.Files;

/// <summary>
/// What <see cref="FileStruct.Fdget"/> lends. It lives on the stack, so it is gone before user mode runs.
/// </summary>
public readonly ref struct LightFile
{
    internal LightFile(File? file, bool isCounted) => (File, IsCounted) = (file, isCounted);

    /// <summary>Null if the descriptor is not open.</summary>
    public File? File { get; }

    /// <summary>Whether it holds a count of the file, as it does while the table is shared.</summary>
    public bool IsCounted { get; }

    /// <summary>Ends the loan.</summary>
    public void Dispose()
    {
        if (IsCounted)
            File?.Release();
    }
}
