namespace KeOS.Cosmos.Library;

/// <summary>What a compressor must do once it has taken its input, by zlib's numbers.</summary>
internal enum ZlibFlush
{
    None = 0,

    /// <summary>Write enough that all the input so far can be recovered.</summary>
    Sync = 2,
    Finish = 4,
}
