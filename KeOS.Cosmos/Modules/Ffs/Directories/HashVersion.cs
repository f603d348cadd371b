namespace KeOS.Cosmos.Ffs;

internal enum HashVersion : byte
{
    Legacy = 0,
    HalfMd4 = 1,
    Tea = 2,
}
