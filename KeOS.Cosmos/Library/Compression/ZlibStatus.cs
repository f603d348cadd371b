namespace KeOS.Cosmos.Library;

/// <summary>What a step of compression reports, by zlib's numbers.</summary>
internal enum ZlibStatus
{
    Ok = 0,
    StreamEnd = 1,
    DataError = -3,
    NoProgress = -5,
}
