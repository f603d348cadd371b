namespace KeOS.Cosmos.Tasks;

/// <summary>A vnode that makes its own kind of open file, as those of /proc do.</summary>
internal interface IOpenable
{
    Result<ARef<File>> Open(OpenFlags flags);
}
