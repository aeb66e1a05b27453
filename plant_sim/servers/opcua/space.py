"""The few standard nodes that a client needs to connect and browse. The full set takes seconds to build."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from asyncua import ua
from asyncua.server.internal_server import InternalServer
from asyncua.ua.object_ids import ObjectIds

from plant_sim.servers.opcua.access import PRODUCT

_REFERENCE_TYPES = {  # each with its supertype
    "HierarchicalReferences": "References",
    "NonHierarchicalReferences": "References",
    "HasTypeDefinition": "NonHierarchicalReferences",
    "Organizes": "HierarchicalReferences",
    "HasChild": "HierarchicalReferences",
    "HasSubtype": "HasChild",
    "Aggregates": "HasChild",
    "HasComponent": "Aggregates",
    "HasProperty": "Aggregates",
}


def standard(name: str) -> ua.NodeId:
    return ua.NodeId(getattr(ObjectIds, name))


class Space:
    def __init__(self, server: InternalServer, namespaces: Sequence[str]) -> None:
        self._nodes = server.node_mgt_service
        self._add_types()
        self.add_folder(standard("RootFolder"), "Root", ua.NodeId())
        for name in ("Objects", "Types", "Views"):
            self.add_folder(standard(f"{name}Folder"), name, standard("RootFolder"))
        self.add_folder(standard("Server"), "Server", standard("ObjectsFolder"))
        now, running = datetime.now(UTC), ua.ServerState.Running
        status = ua.ServerStatusDataType(now, now, running, ua.BuildInfo(ProductName=PRODUCT))
        for path, value, data_type in (
            ("Server_NamespaceArray", ua.Variant(list(namespaces)), "String"),
            ("Server_ServerArray", ua.Variant([namespaces[1]]), "String"),
            ("Server_ServerStatus", ua.Variant(status), "ServerStatusDataType"),
            ("Server_ServerStatus_State", ua.Variant(running), "ServerState"),
            ("Server_ServerStatus_StartTime", ua.Variant(now), "UtcTime"),
        ):
            parent, _, name = path.rpartition("_")
            self.add_variable(standard(path), name, standard(parent), value, standard(data_type))

    def add_folder(self, node: ua.NodeId, name: str, parent: ua.NodeId) -> None:
        self._add(node, name, ua.NodeClass.Object, ua.ObjectAttributes(), parent, "Organizes", "FolderType")

    def add_variable(
        self,
        node: ua.NodeId,
        name: str,
        parent: ua.NodeId,
        value: ua.Variant,
        data_type: ua.NodeId,
        meaning: str = "",
        writable: bool = False,
    ) -> None:
        access = 1 << ua.AccessLevel.CurrentRead | writable << ua.AccessLevel.CurrentWrite
        attributes = ua.VariableAttributes(
            Description=ua.LocalizedText(meaning),
            Value=value,
            DataType=data_type,
            ValueRank=ua.ValueRank.OneDimension if value.is_array else ua.ValueRank.Scalar,
            ArrayDimensions=[len(value.Value)] if value.is_array else [],
            AccessLevel=access,
            UserAccessLevel=access,
        )
        self._add(node, name, ua.NodeClass.Variable, attributes, parent, "HasComponent", "BaseDataVariableType")

    def _add_types(self) -> None:
        for name, kind, attributes in (
            ("FolderType", ua.NodeClass.ObjectType, ua.ObjectTypeAttributes()),
            ("BaseDataVariableType", ua.NodeClass.VariableType, ua.VariableTypeAttributes()),
            ("References", ua.NodeClass.ReferenceType, ua.ReferenceTypeAttributes()),
        ):
            self._add(standard(name), name, kind, attributes, ua.NodeId())
        for name, supertype in _REFERENCE_TYPES.items():
            kind = ua.NodeClass.ReferenceType
            self._add(standard(name), name, kind, ua.ReferenceTypeAttributes(), standard(supertype))

    def _add(
        self,
        node: ua.NodeId,
        name: str,
        kind: ua.NodeClass,
        attributes: Any,
        parent: ua.NodeId,
        reference: str = "HasSubtype",
        definition: str = "Null",
    ) -> None:
        attributes.DisplayName = ua.LocalizedText(name)
        item = ua.AddNodesItem(
            ParentNodeId=parent,
            ReferenceTypeId=standard(reference),
            RequestedNewNodeId=node,
            BrowseName=ua.QualifiedName(name, node.NamespaceIndex),
            NodeClass=kind,
            NodeAttributes=attributes,
            TypeDefinition=standard(definition),
        )
        if node.has_null_identifier() or list(self._nodes.try_add_nodes([item], check=False)):
            raise ValueError(f"the simulated PLC cannot put {name} at {node.to_string()}")
