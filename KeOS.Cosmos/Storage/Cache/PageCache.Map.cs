namespace KeOS.Cosmos.Storage;

// Mapping.
internal abstract partial class PageCache
{
    private void UnmapPastEnd()
    {
    }
}
