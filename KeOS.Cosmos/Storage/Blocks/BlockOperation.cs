namespace KeOS.Cosmos.Storage;

internal enum BlockOperation
{
    Read,
    Write,
}
