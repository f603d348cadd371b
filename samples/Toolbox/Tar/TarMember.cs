namespace Toolbox;

/// <summary>Where one file of an archive lies.</summary>
internal sealed record TarMember(byte[] Name, long FirstSector, long Size)
{
    public ulong InodeNumber => (ulong)FirstSector + TarDirectory.InodeNumber;
}
